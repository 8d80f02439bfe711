fn main() -> std::process::ExitCode {
    shared::lambda::serve(invitations::api())
}
