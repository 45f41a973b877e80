//! A quantity that is fixed or drawn from a range.

use super::{Quantity, read};
use crate::Random;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, de::Error};
use serde_json::Value;

/// One value, or `[low, high]` to draw from uniformly.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Between<Q>(pub Q, pub Q);

impl<Q: Quantity> Between<Q> {
    /// Always `value`.
    pub const fn fixed(value: Q) -> Self {
        Self(value, value)
    }

    /// A draw. It uses one random number even from a fixed value, so that widening one range
    /// leaves every other draw as it was.
    pub fn draw(self, random: &mut Random) -> Q {
        let drawn = random.between(self.0.to_base(), self.1.to_base());
        if self.0 == self.1 { self.0 } else { Q::from_base(drawn) }
    }

    /// The mean of the draws, in base units.
    pub fn mean(self) -> f64 {
        (self.0.to_base() + self.1.to_base()) / 2.0
    }
}

impl<'de, Q: Quantity> Deserialize<'de> for Between<Q> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let (low, high) = match value.as_array().map(Vec::as_slice) {
            None => (&value, &value),
            Some([low, high]) => (low, high),
            Some(_) => return Err(D::Error::custom("expected one value or [low, high]")),
        };
        let (low, high): (Q, Q) =
            (read(low).map_err(D::Error::custom)?, read(high).map_err(D::Error::custom)?);
        if low > high {
            return Err(D::Error::custom("the range runs backwards; write [low, high]"));
        }
        if low < high && high.to_base().is_infinite() {
            return Err(D::Error::custom("a range cannot reach to inf"));
        }
        Ok(Self(low, high))
    }
}

impl<Q: JsonSchema> JsonSchema for Between<Q> {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        format!("{}Range", Q::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let one = generator.subschema_for::<Q>();
        json_schema!({ "anyOf": [one, { "type": "array", "items": one, "minItems": 2, "maxItems": 2 }] })
    }
}
