//! What an instance takes from the operating system. The figures are the whole process's, so there is only one test.
#![cfg(target_os = "linux")]

use seck::{Collector, Config, Linker, Module};

const MIB: usize = 1 << 20;

/// A line of `/proc/self/status`, in bytes.
fn status(name: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap();
    1024 * line.trim().strip_suffix(" kB").unwrap().parse::<usize>().unwrap()
}

/// Uses a deep stack, slabs, pages that share a chunk and a page that has its own mapping: over 2 MiB of each.
const EVERY_SOURCE: &str = "
    func nest(n: int) -> int {
      fetch n; quote 0; eq
      cond { quote 0 } else {
        letregion r { fetch n; ref r; fetch nest; fetch n; quote 1; sub; app; swap; get; add }
      }
    }
    export func work() -> int {
      letregion r {
        quote 400000; quote 1; array_new r; drop
        quote 300; let n
        while { fetch n; quote 0; gt } do { quote 1200; quote 1; array_new r; drop; fetch n; quote 1; sub; assign n }
        fetch nest; quote 100000; app
      }
    }";

#[test]
fn memory_goes_back_to_the_system() {
    idle_memory_goes_back();
    a_dropped_instance_keeps_no_mapping();
    holes_are_not_resident();
}

fn idle_memory_goes_back() {
    let mut instance = Linker::new().instantiate(&Module::new(EVERY_SOURCE).unwrap(), ()).unwrap();
    let before = status("RssAnon");
    instance.call("work", &[]).unwrap();
    assert!(status("VmHWM") > before + 20 * MIB);
    instance.release_idle_memory();
    assert!(status("RssAnon") < before + 2 * MIB);
}

fn a_dropped_instance_keeps_no_mapping() {
    let module = Module::new(EVERY_SOURCE).unwrap();
    let mut config = Config::default();
    // It is dropped while it is paused, deep in the recursion.
    config.fuel = 2_000_000;
    let mut linker = Linker::new();
    linker.config(config);
    let before = status("VmData");
    for _ in 0..10 {
        let mut instance = linker.instantiate(&module, ()).unwrap();
        assert!(instance.call("work", &[]).is_err() && instance.is_paused());
        assert!(status("VmData") > before + 10 * MIB);
    }
    assert!(status("VmData") < before + 4 * MIB);
}

fn holes_are_not_resident() {
    let module = Module::new(include_str!("../bench/resident/fragmented.seck")).unwrap();
    for collector in [Collector::On, Collector::Off] {
        let mut config = Config::default();
        config.memory = 256 * MIB;
        config.collector = collector;
        let ended = Linker::new().config(config).instantiate(&module, ()).map(drop);
        assert!(status("VmHWM") < (256 + 16) * MIB, "{collector:?} ended in {ended:?}");
    }
    assert!(status("VmHWM") > 200 * MIB);
}
