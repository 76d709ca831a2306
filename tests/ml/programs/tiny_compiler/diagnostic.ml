exception Error of int * string

let fail ~column fmt = Format.kasprintf (fun text -> raise (Error (column, text))) fmt
