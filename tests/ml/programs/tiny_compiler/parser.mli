val parse : string -> Syntax.expr
