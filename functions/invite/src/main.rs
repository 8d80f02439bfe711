fn main() -> std::process::ExitCode {
    shared::lambda::serve(invite::api())
}
