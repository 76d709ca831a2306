let[@export] shout text = String.length (text ^ "!")
