fn main() -> std::process::ExitCode {
    shared::lambda::serve(roles::api())
}
