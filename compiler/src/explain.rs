pub fn explain(
    _: &crate::typing::tree::Program,
    _: &crate::ir::Program,
    _: &crate::regions::Regions,
    _: &crate::error::Source,
) -> String {
    String::new()
}
