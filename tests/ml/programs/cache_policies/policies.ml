module Fifo : Cache.POLICY = struct
  let name = "fifo"
  let priority ~added ~used:_ ~uses:_ = (added, 0)
end

module Lru : module type of Fifo = struct
  let name = "lru"
  let priority ~added:_ ~used ~uses:_ = (used, 0)
end

module Lfu = struct
  let name = "lfu"
  let priority ~added:_ ~used:time ~uses = (uses, time)
end

let () = print_endline "policies are ready"
