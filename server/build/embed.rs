//! Turns the site into a table of routes and bytes, plain and compressed.
//!
//! `pages/NAME.html` is served at `/NAME`, with each `{{PART}}` replaced by `partials/PART.html`.
//! Every other file is served under `/assets/BUILD/`, which a page writes as `{{assets}}`.
//! `{{root}}` is the way from a page up to the site's root. No link is absolute, since a proxy may
//! serve the site under a prefix.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs;
use std::io::Write as _;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};

/// Contents by path within the site.
type Files = BTreeMap<String, Vec<u8>>;

/// Served at `/volunteers/ID` and `/teams/ID`.
const CONTRIBUTOR_PAGE: &str = "pages/contributor.html";
/// Served at any depth, so its `{{root}}` is left to the server.
const NOT_FOUND_PAGE: &str = "pages/not-found.html";

pub fn write(site_dir: &Path, module_dir: &Path, out_dir: &Path) -> Result<()> {
    let mut files = Files::new();
    collect(site_dir, "", &mut files)?;
    collect(module_dir, "js/worker/", &mut files)?;
    let build = content_hash(&files);
    let assets = format!("assets/{build}");
    let page = |path: &str| render(path, &files, &assets);
    let entry = |path: &str, route: &str, body: &[u8]| -> Result<String> {
        let media_type = media_type(path)?;
        let plain = out_dir.join(path.replace('/', "-"));
        let compressed = plain.with_added_extension("gz");
        fs::write(&plain, body)?;
        fs::write(&compressed, gzip(body)?)?;
        Ok(format!(
            "File {{ route: {route:?}, media_type: {media_type:?}, \
             plain: include_bytes!({plain:?}), gzip: include_bytes!({compressed:?}) }}"
        ))
    };

    let mut table = String::new();
    for (path, content) in &files {
        if path.starts_with("partials/") || [CONTRIBUTOR_PAGE, NOT_FOUND_PAGE].contains(&&**path) {
            continue;
        }
        let file = match page_route(path) {
            Some(route) => {
                let html = mark_current_link(&page(path)?.replace("{{root}}", "./"), &route);
                entry(path, &route, html.as_bytes())?
            }
            None => entry(path, &format!("/{assets}/{path}"), content)?,
        };
        writeln!(table, "{file},")?;
    }
    let contributor = page(CONTRIBUTOR_PAGE)?.replace("{{root}}", "../");
    let contributor = entry(CONTRIBUTOR_PAGE, "", contributor.as_bytes())?;
    let not_found = page(NOT_FOUND_PAGE)?;
    let source = format!(
        "const CONTENT_HASH: &str = {build:?};
         static FILES: &[File] = &[\n{table}];
         static CONTRIBUTOR_PAGE: File = {contributor};
         const NOT_FOUND_PAGE: &str = {not_found:?};"
    );
    Ok(fs::write(out_dir.join("embedded.rs"), source)?)
}

fn collect(dir: &Path, prefix: &str, files: &mut Files) -> Result<()> {
    for entry in fs::read_dir(dir).with_context(|| format!("cannot read {}", dir.display()))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name.ends_with('~') || name.ends_with(".d.ts") {
            continue;
        }
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{prefix}{name}/"), files)?;
        } else {
            files.insert(format!("{prefix}{name}"), fs::read(entry.path())?);
        }
    }
    Ok(())
}

fn content_hash(files: &Files) -> String {
    let mut hash = Sha256::new();
    for (path, content) in files {
        hash.update(format!("{path}\0{}\0", content.len()));
        hash.update(content);
    }
    let digest = hash.finalize();
    digest[..6]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

fn page_route(path: &str) -> Option<String> {
    match path.strip_prefix("pages/")?.strip_suffix(".html")? {
        "donate" => Some("/".to_owned()),
        name => Some(format!("/{name}")),
    }
}

fn render(page: &str, files: &Files, assets: &str) -> Result<String> {
    let mut html = str::from_utf8(&files[page])?.to_owned();
    for (path, content) in files {
        if let Some(file_name) = path.strip_prefix("partials/") {
            let marker = format!("{{{{{}}}}}", file_name.trim_end_matches(".html"));
            html = html.replace(&marker, str::from_utf8(content)?);
        }
    }
    let html = html.replace("{{assets}}", &["{{root}}", assets].concat());
    let html = html.replace("{{version}}", env!("CARGO_PKG_VERSION"));
    ensure!(
        !html.replace("{{root}}", "").contains("{{"),
        "{page} names a partial that does not exist"
    );
    Ok(html)
}

fn mark_current_link(html: &str, route: &str) -> String {
    let link = |state| format!(r#"href=".{route}" aria-current="{state}""#);
    html.replace(&link("false"), &link("page"))
}

fn media_type(path: &str) -> Result<&'static str> {
    Ok(match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("png") => "image/png",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => bail!("web/site/{path} has no known media type"),
    })
}

fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}
