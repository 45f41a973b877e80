//! The `dtnlab` command, with the built-in protocols.

fn main() -> std::process::ExitCode {
    dtnlab::main(dtnlab::sim::Registry::default())
}
