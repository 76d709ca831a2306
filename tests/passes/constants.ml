type term = Number of int | Add of term * term
let zero = Number 0
let[@export] pad term = Add (term, zero)
