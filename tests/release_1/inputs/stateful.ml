let count = ref 0
let[@export] bump () = incr count; !count
let[@export] double (n : int) = 2 * n
