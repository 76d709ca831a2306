(* Fills the limit with a chain that is deep to mark. *)
type chain = End | Link of chain * int ref

let kept = ref End
let () = while true do kept := Link (!kept, ref 0) done
