fn main() -> std::process::ExitCode {
    shared::lambda::serve(request_sign_in::api())
}
