(* What OCaml 5 added to Format. *)
open Format

let () =
  let pp_sep ppf () = fprintf ppf ",@ " in
  set_margin 20;
  for length = 0 to 6 do
    let numbers = Array.init length (fun n -> n * n * 123) in
    printf "@[<v>%a@]@." (pp_print_array pp_print_int) numbers;
    printf "@[%a@]@." (pp_print_array ~pp_sep pp_print_int) numbers;
    printf "@[%a@]@." (pp_print_iter Array.iter pp_print_int) numbers;
    printf "@[%a@]@." (pp_print_iter ~pp_sep:pp_print_nothing String.iter pp_print_char) (String.make length 'x')
  done
