let[@export] climb step = let rec go n = if n > 99 then n else go (n + step) in go 0
