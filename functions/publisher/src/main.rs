use publisher::Publisher;
use shared::lambda::Needs;

fn main() -> std::process::ExitCode {
    shared::lambda::work(Needs::NOTHING, |app, aws| Ok(Publisher::new(app, aws)), Publisher::handle)
}
