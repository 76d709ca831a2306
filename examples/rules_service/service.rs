//! Loads each tenant's plugin, calls it within a budget, and replaces it while keeping its state.

use std::time::Duration;

use seck::{Budget, Func, Instance, Interface, Linker, Loader, Resource, Result};

use crate::contract::{self, Log, Order, Saved, Verdict};
use crate::store::{Conn, Store};

pub struct Service {
    linker: Linker<Log>,
    pub interface: Interface,
    pub store: Store,
}

/// A tenant's running plugin.
pub struct Plugin {
    tenant: String,
    pub instance: Instance<Log>,
    total: Func<&'static Order, i64>,
    judge: Func<(Resource<Conn>, &'static Order), Verdict>,
}

fn budget() -> Budget {
    Budget::new().fuel(10_000_000_000).timeout(Duration::from_millis(500))
}

impl Service {
    pub fn new() -> Result<Service> {
        let linker = contract::linker();
        let interface = contract::interface(&linker)?;
        Ok(Service { linker, interface, store: Store::default() })
    }

    pub async fn load(&self, tenant: &str, source: &str) -> Result<Plugin> {
        let loader = Loader::new().file_name(format!("{tenant}.ml")).interface(self.interface.clone()).atomic(true);
        let module = loader.load_ml(source)?;
        let mut instance = self.linker.instantiate_async(&module, Log::new(), budget()).await?;
        let total = instance.func("total")?;
        let judge = instance.func("judge")?;
        Ok(Plugin { tenant: tenant.into(), instance, total, judge })
    }

    pub async fn judge(&self, plugin: &mut Plugin, order: &Order) -> Result<Verdict> {
        let conn = Resource::new(self.store.connect(&plugin.tenant));
        let verdict = plugin.judge.call_async(&mut plugin.instance, (conn.clone(), order), budget()).await;
        // The plugin may have kept the connection, but cannot use it again.
        conn.close();
        verdict
    }

    /// If any step fails, the old version goes on serving.
    pub async fn reload(&self, plugin: &mut Plugin, source: &str) -> Result<()> {
        let mut next = self.load(&plugin.tenant, source).await?;
        let saved = plugin.save()?;
        let restore = next.instance.func::<Saved, ()>("restore")?;
        restore.call_with(&mut next.instance, saved, budget())?;
        *plugin = next;
        Ok(())
    }
}

impl Plugin {
    pub fn total(&mut self, order: &Order) -> Result<i64> {
        self.total.call_with(&mut self.instance, order, budget())
    }

    pub fn save(&mut self) -> Result<Saved> {
        self.instance.func::<(), Saved>("save")?.call_with(&mut self.instance, (), budget())
    }
}
