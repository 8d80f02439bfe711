fn main() -> std::process::ExitCode {
    shared::lambda::serve(inspect_link::api())
}
