let[@export] grow limit = let text = ref "" in while String.length !text < limit do text := !text ^ "a" done; !text
