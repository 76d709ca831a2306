let[@export] delay n = Lazy.is_val (Array.make 1 (lazy (if n = 0 then raise Exit else n))).(0)
