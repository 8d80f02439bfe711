fn main() -> std::process::ExitCode {
    shared::lambda::serve(accept_invite::api())
}
