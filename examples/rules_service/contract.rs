//! What the service and its plugins agree on: the types that cross, the host's functions, and the exports that it wants.

use seck::{Borrower, Caller, Config, Data, Error, Interface, IntoValue, Linker, Resource};

use crate::store::Conn;

#[derive(Data)]
pub struct Order {
    pub customer: String,
    pub items: Vec<Item>,
}

#[derive(Data)]
pub struct Item {
    pub sku: String,
    pub qty: u32,
    pub cents: u32,
}

#[derive(Data, Debug, PartialEq)]
pub enum Verdict {
    Accept,
    Discount { percent: u8, reason: String },
    Refuse(String),
}

/// What a plugin hands on to its next version.
#[derive(Data, Debug, PartialEq)]
pub struct Saved {
    pub visits: Vec<(String, i64)>,
}

/// The host's state in each instance: the lines that the plugin has logged.
pub type Log = Vec<String>;

pub fn linker() -> Linker<Log> {
    let mut config = Config::default();
    config.memory = 16 << 20;
    let mut linker = Linker::new();
    linker.config(config);
    linker.async_func("kv_get", &["kv"], |_: &mut Caller<Log>, conn: Resource<Conn>, key: String| async move {
        let reply = conn.with(|conn| conn.get(&key))?;
        reply.await.ok_or_else(|| Error::raise("Missing", [key.into_value()]))
    });
    linker.async_func(
        "kv_put",
        &["kv"],
        |_: &mut Caller<Log>, conn: Resource<Conn>, key: String, value: String| async move {
            conn.with(|conn| conn.put(&key, value))?.await;
            Ok(())
        },
    );
    linker.borrowing_func("log", &["log"], |borrower: &mut Borrower<Log>, line: &str| {
        borrower.state_mut().push(line.chars().take(200).collect());
        Ok(())
    });
    linker
}

pub fn interface(linker: &Linker<Log>) -> seck::Result<Interface> {
    linker
        .interface()
        .exception::<String>("Missing")
        .raises("kv_get", &["Missing"])
        .export::<&Order, i64>("total", &[])
        .export::<(Resource<Conn>, &Order), Verdict>("judge", &["kv", "log", "state"])
        .export::<(), Saved>("save", &["read-only"])
        .export::<Saved, ()>("restore", &["state"])
        .build()
}
