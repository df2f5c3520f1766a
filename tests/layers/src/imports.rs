//! Finds the `crate::` and `super::` paths in source text.
//!
//! It reads tokens and not a syntax tree, so that it also sees the paths inside macros.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path from the crate's root.
pub type ItemPath = Vec<String>;

/// Where each such path leads, in a file that holds `module`.
pub fn imports(text: &str, module: &[String]) -> Vec<ItemPath> {
    let mut found = Vec::new();
    scan(text.parse().expect("the file is Rust"), module, &mut found);
    found
}

fn scan(stream: TokenStream, module: &[String], found: &mut Vec<ItemPath>) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut rest = &tokens[..];
    loop {
        rest = match rest {
            [] => return,
            [
                TokenTree::Ident(word),
                TokenTree::Ident(name),
                TokenTree::Group(body),
                after @ ..,
            ] if word == "mod" => {
                scan(body.stream(), &[module, &[name.to_string()]].concat(), found);
                after
            }
            // `pub(in crate::a)` imports nothing.
            [TokenTree::Ident(word), TokenTree::Group(scope), after @ ..]
                if word == "pub" && scope.delimiter() == Delimiter::Parenthesis =>
            {
                after
            }
            [TokenTree::Ident(word), ..] if word == "crate" || word == "super" => {
                follow(rest, module.to_vec(), found)
            }
            [TokenTree::Group(group), after @ ..] => {
                scan(group.stream(), module, found);
                after
            }
            [_, after @ ..] => after,
        };
    }
}

/// Reads the path or `use` tree that `tokens` begin with, relative to `path`. Gives what follows it.
fn follow<'t>(
    tokens: &'t [TokenTree],
    mut path: ItemPath,
    found: &mut Vec<ItemPath>,
) -> &'t [TokenTree] {
    match tokens {
        [TokenTree::Group(branches), after @ ..] if branches.delimiter() == Delimiter::Brace => {
            let branches: Vec<TokenTree> = branches.stream().into_iter().collect();
            for branch in branches.split(|token| is(token, ',')).filter(|one| !one.is_empty()) {
                follow(branch, path.clone(), found);
            }
            after
        }
        [TokenTree::Ident(segment), after @ ..] => {
            match segment.to_string().as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                name => path.push(name.to_owned()),
            }
            match after {
                [first, second, after @ ..] if is(first, ':') && is(second, ':') => {
                    follow(after, path, found)
                }
                _ => {
                    found.push(path);
                    after
                }
            }
        }
        // A glob, or generic arguments.
        _ => {
            found.push(path);
            tokens
        }
    }
}

fn is(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}
