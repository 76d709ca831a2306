(* Every value of Sys, as far as it is the same in a sandbox. *)

let holds name truth = print_endline (name ^ " " ^ string_of_bool truth)

let behavior_name = function
  | Sys.Signal_default -> "default"
  | Sys.Signal_ignore -> "ignore"
  | Sys.Signal_handle handle -> (try handle 0; "handle" with Sys.Break -> "break")

let () =
  holds "argv" (Array.length Sys.argv = 1);
  holds "executable_name" (Sys.executable_name <> "");
  holds "getenv" (try Sys.getenv "NO SUCH VARIABLE" = "" with Not_found -> true);
  holds "getenv_opt" (Sys.getenv_opt "NO SUCH VARIABLE" = None);
  holds "time" (let before = Sys.time () in 0. <= before && before <= Sys.time ());
  holds "interactive" !Sys.interactive;
  holds "backend_type" (match Sys.backend_type with Sys.Native -> false | Sys.Bytecode | Sys.Other _ -> true);
  holds "unix" Sys.unix;
  holds "win32" Sys.win32;
  holds "cygwin" Sys.cygwin;
  holds "big_endian" Sys.big_endian;
  holds "int_size" (1 lsl (Sys.int_size - 1) = min_int);
  holds "runtime_variant" (Sys.runtime_variant () = "");
  holds "runtime_parameters" (not (String.contains (Sys.runtime_parameters ()) '\n'));
  holds "runtime_warnings_enabled" (Sys.runtime_warnings_enabled ());
  Sys.enable_runtime_warnings true;
  holds "enable_runtime_warnings" (Sys.runtime_warnings_enabled ());
  holds "opaque_identity" (Sys.opaque_identity [ 1 ] = [ 1 ]);
  print_endline Sys.os_type;
  print_endline Sys.ocaml_version;
  List.iter
    (fun numbers -> print_endline (String.concat " " (List.map string_of_int numbers)))
    [ [ Sys.word_size; Sys.max_string_length; Sys.max_array_length; Sys.max_floatarray_length ];
      [ Sys.sigabrt; Sys.sigalrm; Sys.sigfpe; Sys.sighup; Sys.sigill; Sys.sigint; Sys.sigkill; Sys.sigpipe ];
      [ Sys.sigquit; Sys.sigsegv; Sys.sigterm; Sys.sigusr1; Sys.sigusr2; Sys.sigchld; Sys.sigcont; Sys.sigstop ];
      [ Sys.sigtstp; Sys.sigttin; Sys.sigttou; Sys.sigvtalrm; Sys.sigprof; Sys.sigbus; Sys.sigpoll; Sys.sigsys ];
      [ Sys.sigtrap; Sys.sigurg; Sys.sigxcpu; Sys.sigxfsz ] ];
  print_endline (behavior_name (Sys.signal Sys.sigusr1 Sys.Signal_ignore));
  print_endline (behavior_name (Sys.signal Sys.sigusr1 Sys.Signal_default));
  Sys.set_signal Sys.sigusr1 (Sys.Signal_handle ignore);
  print_endline (behavior_name (Sys.signal Sys.sigusr1 Sys.Signal_default));
  Sys.catch_break true;
  print_endline (behavior_name (Sys.signal Sys.sigint Sys.Signal_default))
