// Each kind of value, in both directions.

#include "check.h"

static void copied_values_cross(void) {
  seck_instance *instance = instantiate(
      load_ml("type item = { sku : string; qty : int }\n"
              "type shape = Dot | Box of float * bool\n"
              "let[@export] same (all : unit * item list * shape * int option * int option) = all\n"
              "let[@export] double (item : item) = { item with qty = 2 * item.qty }"),
      NULL);
  seck_value fields[] = {seck_field("qty", seck_int(INT64_MIN)), seck_field("sku", seck_bytes("a\0\xff", 3))};
  seck_value item = seck_items(SECK_RECORD, fields, 2);
  seck_value box[] = {seck_float(1.5), seck_bool(true)};
  seck_value one = seck_int(1);
  seck_value parts[] = {seck_of_kind(SECK_UNIT), seck_items(SECK_LIST, &item, 1), seck_variant("Box", box, 2),
                        seck_items(SECK_OPTION, &one, 1), seck_of_kind(SECK_OPTION)};
  seck_value all = seck_items(SECK_TUPLE, parts, 5);
  seck_value *result;
  seck_value *copy;
  OK(seck_instance_call(instance, "same", &all, 1, NULL, &result));
  OK(seck_value_copy(result, &copy));
  seck_value_free(result);
  CHECK(copy->items[2].items[0].real == 1.5 && copy->items[2].items[1].integer == 1);
  SHOWS(copy, "((), [{sku = \"a\\x00\\xff\"; qty = -9223372036854775808}], Box(1.5, true), Some(1), None)");

  fields[0].integer = 21;
  OK(seck_instance_call(instance, "double", &item, 1, NULL, &result));
  seck_instance_free(instance);
  const seck_value *field;
  OK(seck_value_field(result, "qty", SECK_INT, &field));
  CHECK(field->integer == 42 && field->count == 0 && field->bytes[0] == 0);
  OK(seck_value_field(result, "sku", SECK_ANY, &field));
  CHECK(field->length == 3 && memcmp(field->bytes, "a\0\xff", 4) == 0);
  FAILS(seck_value_field(result, "qty", SECK_STRING, &field), SECK_BAD_CALL, "is an int, and should be a string");
  FAILS(seck_value_field(result, "cents", SECK_INT, &field), SECK_BAD_CALL, "no field");
  FAILS(seck_value_field(&one, "qty", SECK_INT, &field), SECK_BAD_CALL, "should be a record");
  seck_value_free(result);
}

static void a_handle_is_good_in_its_instance_until_it_is_released(void) {
  const char *text = "export func next(n: int) -> int { fetch n; quote 1; add }";
  seck_instance *instance = instantiate(load(text), NULL);
  seck_instance *other = instantiate(load(text), NULL);
  seck_value *next;
  seck_value *result;
  seck_value one = seck_int(1);
  OK(seck_instance_export(instance, "next", &next));
  OK(seck_instance_call_handle(instance, next, &one, 1, NULL, &result));
  SHOWS(result, "2");
  FAILS(seck_instance_call_handle(other, next, &one, 1, NULL, &result), SECK_BAD_CALL, "another instance");
  FAILS(seck_instance_call_handle(instance, &one, &one, 1, NULL, &result), SECK_BAD_CALL, "should be a handle");
  OK(seck_instance_release(instance, next));
  FAILS(seck_instance_call_handle(instance, next, &one, 1, NULL, &result), SECK_BAD_CALL, "released");
  seck_instance_free(instance);
  seck_instance_free(other);
  seck_value_free(next);
}

static void a_resource_is_finalized_once(void) {
  seck_instance *instance = instantiate(load("data conn\n export func same(conn: conn) -> conn { fetch conn }"), NULL);
  int finalized = 0;
  seck_resource *resource;
  seck_value *result;
  void *data;
  OK(seck_resource_new("conn", &finalized, count_call, &resource));
  seck_value conn = seck_of_resource(resource);
  OK(seck_instance_call(instance, "same", &conn, 1, NULL, &result));
  seck_resource_free(resource);
  OK(seck_resource_data(result->resource, "conn", &data));
  CHECK(data == &finalized);
  FAILS(seck_resource_data(result->resource, "file", &data), SECK_BAD_CALL, "file");
  seck_value_free(result);
  CHECK(finalized == 0);
  OK(seck_instance_collect(instance));
  CHECK(finalized == 1);

  OK(seck_resource_new("file", &finalized, count_call, &resource));
  seck_value file = seck_of_resource(resource);
  FAILS(seck_instance_call(instance, "same", &file, 1, NULL, &result), SECK_BAD_CALL, "conn");
  OK(seck_resource_close(resource));
  OK(seck_resource_close(resource));
  FAILS(seck_resource_data(resource, "file", &data), SECK_BAD_CALL, "closed");
  seck_resource_free(resource);
  seck_instance_free(instance);
  CHECK(finalized == 2);
}

void test_values(void) {
  copied_values_cross();
  a_handle_is_good_in_its_instance_until_it_is_released();
  a_resource_is_finalized_once();
}
