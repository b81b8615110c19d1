//! Adds what all routes share to the description that the handlers' attributes make.

use loshu_protocol::Refusal;
use utoipa::OpenApi as _;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{
    Components, Content, OpenApi, Ref, RefOr, Required, ResponseBuilder, Schema,
};

use super::admin;
use super::leases::ReceiptAdditions;
use crate::report::description::CampaignAdditions;
use crate::report::notice::MeAdditions;

/// No body reads as `{}`, which these operations take.
const BODY_IS_OPTIONAL: [&str; 3] = ["sign_up", "change_profile", "lease"];

#[derive(utoipa::OpenApi)]
#[openapi(
    info(
        title = "Lo Shu",
        version = "1",
        description = "Counts magic squares in the browsers of volunteers"
    ),
    components(schemas(Refusal, CampaignAdditions, MeAdditions, ReceiptAdditions))
)]
struct Frame;

/// A released struct `X` cannot gain fields, so routes flatten it with an `XAdditions`. Clients see
/// one object, and so does the description.
fn merge_additions(Components { schemas, .. }: &mut Components) {
    let additions: Vec<_> =
        (schemas.extract_if(.., |name, _| name.ends_with("Additions"))).collect();
    for (name, added) in additions {
        let released = schemas.get_mut(name.trim_end_matches("Additions"));
        let (Some(RefOr::T(Schema::Object(released))), RefOr::T(Schema::Object(added))) =
            (released, added)
        else {
            unreachable!("{name} adds to no struct");
        };
        released.properties.extend(added.properties);
        released.required.extend(added.required);
    }
}

pub fn complete(routes: OpenApi) -> OpenApi {
    let mut description = Frame::openapi().merge_from(routes);
    let components = description.components.get_or_insert_default();
    merge_additions(components);
    for holder in ["volunteer", "admin"] {
        components.add_security_scheme(
            holder,
            SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)),
        );
    }
    let refusal = ResponseBuilder::new().description("A refusal").content(
        "application/json",
        Content::new(Some(Ref::from_schema_name("Refusal"))),
    );
    components
        .responses
        .insert("Refusal".into(), refusal.build().into());

    for (path, item) in &mut description.paths.paths {
        let is_public = !path.starts_with(admin::PREFIX) && !path.ends_with("/me");
        if let Some(read) = item.get.as_mut().filter(|_| is_public) {
            let unchanged = ResponseBuilder::new().description("If-None-Match has its ETag");
            (read.responses.responses).insert("304".into(), unchanged.build().into());
        }
        let methods = [
            &mut item.get,
            &mut item.post,
            &mut item.put,
            &mut item.patch,
            &mut item.delete,
        ];
        for operation in methods.into_iter().flatten() {
            // OpenAPI 3.1 requires a description. That of a success is what was asked for.
            for response in operation.responses.responses.values_mut() {
                if let RefOr::T(response) = response
                    && response.description.is_empty()
                {
                    response.description = operation.summary.clone().unwrap_or("Done".into());
                }
            }
            for statuses in ["4XX", "503"] {
                let refusal = Ref::from_response_name("Refusal");
                operation
                    .responses
                    .responses
                    .insert(statuses.into(), refusal.into());
            }
            let id = operation.operation_id.as_deref().unwrap_or_default();
            if let Some(RefOr::T(body)) = &mut operation.request_body
                && BODY_IS_OPTIONAL.contains(&id)
            {
                body.required = Some(Required::False);
            }
            if path.starts_with(admin::PREFIX) {
                operation.security = Some(vec![SecurityRequirement::new("admin", [""; 0])]);
            }
        }
    }
    description
}
