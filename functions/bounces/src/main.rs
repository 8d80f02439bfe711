use bounces::Bounces;
use shared::lambda::Needs;

fn main() -> std::process::ExitCode {
    shared::lambda::work(Needs::NOTHING, |app, _| Ok(Bounces::new(app)), Bounces::handle)
}
