(** Writes the checker and the machine as OCaml, for `driver.ml`. No theorem rests on this file. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNatInt.
From Seck Require Import Checker.

Extraction Blacklist List.
Extraction "driver/model.ml" accepts check_main initial step.
