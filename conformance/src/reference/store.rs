//! `H`: a stack of regions. Every use of one is checked, and noted as an effect.

use seck_spec::{Access, Code, Data, Effect, Module, Region};

use super::value::{Object, Pointer, RegionId, Value};
use super::{Step, Stop, stuck};
use crate::Held;

pub(super) struct Contents {
    pub serial: u32,
    pub filling: u32,
    /// The instruction that opened it, if one did.
    pub opener: Option<u32>,
    pub objects: Vec<Object>,
    pub accesses: Access,
    bytes: usize,
    pub held: Held,
}

const NOTHING: Held = Held { bytes: 0, is_exact: true };

pub(super) struct Store {
    pub regions: Vec<Contents>,
    /// How many regions are never freed.
    pub lasting: usize,
    /// For each declared type, whether more than one variant has fields, so that its objects need a tag.
    is_tagged: Vec<bool>,
    serials: u32,
    bytes: usize,
    max_bytes: usize,
}

impl Store {
    pub fn new(module: &Module, max_bytes: usize) -> Store {
        let mut store =
            Store { regions: Vec::new(), lasting: 0, is_tagged: Vec::new(), serials: 0, bytes: 0, max_bytes };
        store.declare(module);
        store
    }

    /// Learns the declared types of `module`, and adds the lasting regions that it lacks. No other region is open.
    pub fn declare(&mut self, module: &Module) {
        let boxed = |data: &Data| data.variants.iter().filter(|variant| !variant.fields.is_empty()).count();
        self.is_tagged = module.data.iter().map(|data| boxed(data) > 1).collect();
        self.lasting = 1 + module.regions.len();
        for slot in self.regions.len()..self.lasting {
            self.open();
            self.regions[slot].serial = RegionId::lasting(slot as u32).serial;
        }
    }

    fn fresh_serial(&mut self) -> u32 {
        let serial = self.serials;
        self.serials = serial.wrapping_add(1);
        serial
    }

    pub fn open(&mut self) -> RegionId {
        let serial = self.fresh_serial();
        self.regions.push(Contents {
            serial,
            filling: serial,
            opener: None,
            objects: vec![],
            accesses: Access::empty(),
            bytes: 0,
            held: NOTHING,
        });
        RegionId { slot: self.regions.len() as u32 - 1, serial }
    }

    pub fn free(&mut self, region: RegionId) -> Step {
        self.reset(region)?;
        if region.slot as usize + 1 != self.regions.len() {
            return stuck("a region was freed before one inside it");
        }
        self.regions.pop();
        Ok(())
    }

    pub fn reset(&mut self, region: RegionId) -> Step {
        if (region.slot as usize) < self.lasting {
            return stuck("a region that lives as long as the instance was freed");
        }
        let filling = self.fresh_serial();
        let contents = self.touch(region, Access::empty())?;
        contents.filling = filling;
        contents.objects.clear();
        contents.held = NOTHING;
        let freed = std::mem::take(&mut contents.bytes);
        self.release(freed);
        Ok(())
    }

    pub fn touch(&mut self, region: RegionId, access: Access) -> Step<&mut Contents> {
        match self.regions.get_mut(region.slot as usize) {
            Some(contents) if contents.serial == region.serial => {
                contents.accesses |= access;
                Ok(contents)
            }
            _ => stuck("a freed region was used"),
        }
    }

    pub fn allocate(&mut self, region: RegionId, access: Access, object: Object) -> Step<Value> {
        let next = self.next_pointer(region)?;
        self.spend(region, object.size())?;
        let words = self.words(&object);
        let contents = self.touch(region, access)?;
        contents.objects.push(object);
        match words {
            Some(words) => contents.held.bytes += 8 * words as u64,
            None => contents.held.is_exact = false,
        }
        Ok(Value::Object(next))
    }

    /// The words that the engine needs for `object`, unless that depends on how it is optimised.
    fn words(&self, object: &Object) -> Option<usize> {
        Some(match object {
            Object::Cell(_) => 1,
            Object::Array(values) => 1 + values.len(),
            Object::Bytes(bytes) | Object::String(bytes) => 1 + bytes.len().div_ceil(8),
            Object::Record(constructor, values) => {
                values.len() + usize::from(constructor.is_some_and(|made| self.is_tagged[made.data as usize]))
            }
            Object::Closure(_) | Object::Continuation(..) => return None,
        })
    }

    /// Where the next object in `region` will be.
    pub fn next_pointer(&mut self, region: RegionId) -> Step<Pointer> {
        let contents = self.touch(region, Access::empty())?;
        Ok(Pointer { slot: region.slot, filling: contents.filling, index: contents.objects.len() as u32 })
    }

    pub fn object(&mut self, value: Value, access: Access) -> Step<&mut Object> {
        let Value::Object(pointer) = value else { return stuck("the operand is not an object") };
        match self.regions.get_mut(pointer.slot as usize) {
            Some(contents) if contents.filling == pointer.filling => {
                contents.accesses |= access;
                Ok(&mut contents.objects[pointer.index as usize])
            }
            _ => stuck("an object was used after its region was freed or reset"),
        }
    }

    /// The object, if it is still there. Looking is no effect.
    pub fn peek(&self, pointer: Pointer) -> Option<&Object> {
        let contents = self.regions.get(pointer.slot as usize).filter(|held| held.filling == pointer.filling)?;
        contents.objects.get(pointer.index as usize)
    }

    /// The region of an object that is still there.
    pub fn place(&self, pointer: Pointer) -> RegionId {
        RegionId { slot: pointer.slot, serial: self.regions[pointer.slot as usize].serial }
    }

    pub fn check_room(&self, bytes: usize) -> Step {
        if self.bytes.saturating_add(bytes) > self.max_bytes {
            return Err(Stop::Trap(Code::OutOfMemory, "out of memory".into()));
        }
        Ok(())
    }

    /// Counts memory that is outside every region.
    pub fn reserve(&mut self, bytes: usize) -> Step {
        self.check_room(bytes).map(|()| self.bytes += bytes)
    }

    pub fn release(&mut self, bytes: usize) {
        self.bytes -= bytes;
    }

    /// Counts memory that is freed with `region`.
    pub fn spend(&mut self, region: RegionId, bytes: usize) -> Step {
        self.reserve(bytes)?;
        self.touch(region, Access::empty())?.bytes += bytes;
        Ok(())
    }

    /// The effects so far on the regions that no `letregion` masks.
    pub fn lasting_effects(&self) -> impl Iterator<Item = Effect> {
        let names = std::iter::once(Region::Heap).chain((0..).map(Region::Global));
        names.zip(&self.regions[..self.lasting]).map(|(name, contents)| Effect::Region(name, contents.accesses))
    }
}
