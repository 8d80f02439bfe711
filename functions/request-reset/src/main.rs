fn main() -> std::process::ExitCode {
    shared::lambda::serve(request_reset::api())
}
