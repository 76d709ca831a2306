let clamp n = 1 + if n > 9 then 9 (* refused: type *)
