include Bytes

let init count ~f = Bytes.init count f
let sub bytes ~pos ~len = Bytes.sub bytes pos len
let sub_string bytes ~pos ~len = Bytes.sub_string bytes pos len
let extend bytes ~left ~right = Bytes.extend bytes left right
let fill bytes ~pos ~len c = Bytes.fill bytes pos len c
let blit ~src ~src_pos ~dst ~dst_pos ~len = Bytes.blit src src_pos dst dst_pos len
let blit_string ~src ~src_pos ~dst ~dst_pos ~len = Bytes.blit_string src src_pos dst dst_pos len
let concat ~sep parts = Bytes.concat sep parts
let iter ~f bytes = Bytes.iter f bytes
let iteri ~f bytes = Bytes.iteri f bytes
let map ~f bytes = Bytes.map f bytes
let mapi ~f bytes = Bytes.mapi f bytes
let fold_left ~f ~init bytes = Bytes.fold_left f init bytes
let fold_right ~f bytes ~init = Bytes.fold_right f bytes init
let for_all ~f bytes = Bytes.for_all f bytes
let exists ~f bytes = Bytes.exists f bytes
let split_on_char ~sep bytes = Bytes.split_on_char sep bytes
let unsafe_blit ~src ~src_pos ~dst ~dst_pos ~len = Bytes.unsafe_blit src src_pos dst dst_pos len
let unsafe_blit_string ~src ~src_pos ~dst ~dst_pos ~len = Bytes.unsafe_blit_string src src_pos dst dst_pos len
let unsafe_fill bytes ~pos ~len c = Bytes.unsafe_fill bytes pos len c
