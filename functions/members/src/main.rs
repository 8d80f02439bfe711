fn main() -> std::process::ExitCode {
    shared::lambda::serve(members::api())
}
