//! The `phraser` command.

fn main() -> std::process::ExitCode {
    phraser::run_command_line(std::env::args_os()).into()
}
