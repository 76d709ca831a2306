let[@export] count limit = let n = ref 0 in while !n < limit do incr n done; !n
