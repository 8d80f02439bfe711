fn main() -> std::process::ExitCode {
    shared::lambda::serve(passkeys::api())
}
