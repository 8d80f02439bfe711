fn main() -> std::process::ExitCode {
    shared::lambda::serve(step_up::api())
}
