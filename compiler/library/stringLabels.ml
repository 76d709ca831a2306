include String

let init count ~f = String.init count f
let blit ~src ~src_pos ~dst ~dst_pos ~len = String.blit src src_pos dst dst_pos len
let concat ~sep parts = String.concat sep parts
let sub text ~pos ~len = String.sub text pos len
let split_on_char ~sep text = String.split_on_char sep text
let map ~f text = String.map f text
let mapi ~f text = String.mapi f text
let fold_left ~f ~init text = String.fold_left f init text
let fold_right ~f text ~init = String.fold_right f text init
let for_all ~f text = String.for_all f text
let exists ~f text = String.exists f text
let iter ~f text = String.iter f text
let iteri ~f text = String.iteri f text
let unsafe_blit ~src ~src_pos ~dst ~dst_pos ~len = String.unsafe_blit src src_pos dst dst_pos len
let fill bytes ~pos ~len c = String.fill bytes pos len c
let unsafe_fill bytes ~pos ~len c = String.unsafe_fill bytes pos len c
