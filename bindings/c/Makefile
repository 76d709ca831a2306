# Builds, installs and tests the C library on Linux. docs/c.md is its manual.

PREFIX ?= /usr/local
PROFILE ?= release
TARGET ?= ../../target

BUILT = $(TARGET)/$(PROFILE:dev=debug)
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../Cargo.toml)
CARGO_FLAGS = --package seck-c --target-dir "$(TARGET)"

.PHONY: all install header test

all:
	cargo build $(CARGO_FLAGS) --profile $(PROFILE)

install: all
	install -D -m 644 include/seck.h "$(DESTDIR)$(PREFIX)/include/seck.h"
	install -D -m 644 "$(BUILT)/libseck_c.a" "$(DESTDIR)$(PREFIX)/lib/libseck.a"
	install -D -m 755 "$(BUILT)/libseck_c.so" "$(DESTDIR)$(PREFIX)/lib/libseck.so"
	install -d "$(DESTDIR)$(PREFIX)/lib/pkgconfig"
	sed 's/@VERSION@/$(VERSION)/' seck.pc.in >"$(DESTDIR)$(PREFIX)/lib/pkgconfig/seck.pc"

header:
	SECK_WRITE_HEADER=1 cargo test $(CARGO_FLAGS) --test header

test:
	cargo test $(CARGO_FLAGS)
	tests/run
