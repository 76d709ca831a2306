include Cache_intf.Cache
