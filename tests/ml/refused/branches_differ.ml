let sign n =
  if n < 0 then "negative"
  else 0 (* refused: type *)
