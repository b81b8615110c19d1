//! Turns the site into a table of routes and bytes, plain and compressed.
//!
//! `pages/NAME.html` is served at `/NAME`, with each `{{PART}}` replaced by `partials/PART.html`.
//! Every other file is served under `/assets/BUILD/`, which a page writes as `{{assets}}`.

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

pub fn write(site_dir: &Path, module_dir: &Path, out_dir: &Path) -> Result<()> {
    let mut files = Files::new();
    collect(site_dir, "", &mut files)?;
    collect(module_dir, "js/worker/", &mut files)?;
    let build = content_hash(&files);
    let assets = format!("/assets/{build}");

    let mut table = String::new();
    for (path, content) in &files {
        if path.starts_with("partials/") {
            continue;
        }
        let (route, body) = match page_route(path) {
            Some(route) => {
                let html = render(path, &files, &assets)?;
                (route.clone(), mark_current_link(&html, &route).into_bytes())
            }
            None => (format!("{assets}/{path}"), content.clone()),
        };
        let media_type = media_type(path)?;
        let plain = out_dir.join(path.replace('/', "-"));
        let compressed = plain.with_added_extension("gz");
        fs::write(&plain, &body)?;
        fs::write(&compressed, gzip(&body)?)?;
        writeln!(
            table,
            "File {{ route: {route:?}, media_type: {media_type:?}, \
             plain: include_bytes!({plain:?}), gzip: include_bytes!({compressed:?}) }},"
        )?;
    }
    let source =
        format!("const CONTENT_HASH: &str = {build:?};\nstatic FILES: &[File] = &[\n{table}];\n");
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
    let html = html.replace("{{assets}}", assets);
    ensure!(
        !html.contains("{{"),
        "{page} names a partial that does not exist"
    );
    Ok(html)
}

fn mark_current_link(html: &str, route: &str) -> String {
    let link = |state| format!(r#"href="{route}" aria-current="{state}""#);
    html.replace(&link("false"), &link("page"))
}

fn media_type(path: &str) -> Result<&'static str> {
    Ok(match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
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
