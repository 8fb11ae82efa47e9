//! The `evolve` command.

fn main() -> std::process::ExitCode {
    evolve::main()
}
