fn main() -> std::process::ExitCode {
    shared::lambda::serve(identities::api())
}
