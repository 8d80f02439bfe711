fn main() -> std::process::ExitCode {
    shared::lambda::serve(mfa_challenge::api())
}
