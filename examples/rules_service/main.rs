//! A service whose tenants each write their own pricing rules in ML. `docs/embedding.md` goes through it.
//!
//! `cargo run --example rules_service` serves a few orders, and with `-- --interface` it prints the plugins' interface.

mod contract;
mod service;
mod store;

use contract::{Item, Order};
use service::Service;

const BAKERY: &str = include_str!("plugins/bakery.ml");
const BAKERY_NEXT: &str = include_str!("plugins/bakery_next.ml");
const CAREFUL: &str = include_str!("plugins/careful.ml");
const NOSY: &str = include_str!("plugins/nosy.ml");

fn order(customer: &str, qty: u32) -> Order {
    Order { customer: customer.into(), items: vec![Item { sku: "rye".into(), qty, cents: 450 }] }
}

/// A plugin's strings are shown with `{:?}`, so that it cannot send commands to the terminal.
fn shown(outcome: seck::Result<impl std::fmt::Debug>) -> String {
    match outcome {
        Ok(value) => format!("{value:?}"),
        Err(error) => format!("{:?}: {}", error.code(), error.message()),
    }
}

/// Gives a line for each thing that happens.
async fn serve(service: &Service) -> seck::Result<Vec<String>> {
    let mut lines = Vec::new();
    service.store.connect("bakery").put("banned/mallory", "unpaid bills".into()).await;

    let mut bakery = service.load("bakery", BAKERY).await?;
    lines.push(format!("bakery: two loaves cost {}", shown(bakery.total(&order("ada", 2)))));
    for customer in ["ada", "mallory", "ada"] {
        lines.push(format!("bakery, {customer}: {}", shown(service.judge(&mut bakery, &order(customer, 2)).await)));
    }
    service.reload(&mut bakery, BAKERY_NEXT).await?;
    lines.push(format!("bakery reloaded, ada: {}", shown(service.judge(&mut bakery, &order("ada", 2)).await)));
    lines.push(format!("bakery logged {:?}", bakery.instance.state()));

    lines.push(format!("nosy: {}", shown(service.load("nosy", NOSY).await.map(drop))));

    let mut careful = service.load("careful", CAREFUL).await?;
    for qty in [4, 5] {
        lines.push(format!("careful, {qty} loaves: {}", shown(service.judge(&mut careful, &order("ada", qty)).await)));
    }
    lines.push(format!("careful has {}", shown(careful.save())));
    Ok(lines)
}

#[tokio::main]
async fn main() -> seck::Result<()> {
    let service = Service::new()?;
    if std::env::args().any(|argument| argument == "--interface") {
        print!("{}", service.interface);
    } else {
        println!("{}", serve(&service).await?.join("\n"));
    }
    Ok(())
}

#[tokio::test]
async fn it_prints_what_the_guide_shows() {
    let lines = serve(&Service::new().unwrap()).await.unwrap().join("\n");
    assert!(include_str!("../../docs/embedding.md").contains(&format!("```text\n{lines}\n```")), "{lines}");
}

#[test]
fn the_interface_that_authors_get_is_up_to_date() {
    assert_eq!(Service::new().unwrap().interface.to_string(), include_str!("plugins/rules.mli"));
}

#[tokio::test]
async fn a_failed_reload_leaves_the_old_version_serving() {
    let service = Service::new().unwrap();
    let mut bakery = service.load("bakery", BAKERY).await.unwrap();
    service.judge(&mut bakery, &order("ada", 1)).await.unwrap();
    let failing = format!("{BAKERY_NEXT} let restore (_ : saved) : unit = failwith \"cannot read that\"");
    for source in [NOSY, &failing] {
        assert!(service.reload(&mut bakery, source).await.is_err());
        assert_eq!(bakery.save().unwrap().visits, [("ada".to_string(), 1)]);
    }
}
