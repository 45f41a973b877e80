//! Tables in text. A reader gives a [`Schema`] of the roles that it needs, and gets [`Rows`].

mod dates;
mod fields;
mod header;
mod numbers;
mod plausibility;
mod rows;
mod sample;
mod schema;
mod times;

pub(crate) use numbers::scaled_size;

pub(super) use dates::{DateOrder, is_date};
pub(super) use fields::Fields;
pub(super) use header::Header;
pub(super) use numbers::{Numbers, digits, is_numeric};
pub(super) use rows::Rows;
pub(super) use sample::Sample;
pub(super) use schema::{Choices, Column, Layout, Role, Schema, advise_columns};
pub(super) use times::{Stamp, optional_time_unit, time_unit};
