//! Finding the names of modules in preprocessed Verilog.
//!
//! The compiler has no way to list them, and a deck names them without regard to case.

pub(super) fn module_names(mut text: &[u8]) -> Vec<String> {
    let mut names = Vec::new();
    let mut after_keyword = false;
    while !text.is_empty() {
        let (token, rest) = text.split_at(token_length(text).min(text.len()));
        text = rest;
        match token {
            b"module" | b"macromodule" => after_keyword = true,
            b"automatic" | b"static" => {}
            [b'\\', name @ ..] | name @ [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] if after_keyword => {
                names.push(String::from_utf8_lossy(name).into_owned());
                after_keyword = false;
            }
            _ => {}
        }
    }
    names
}

fn token_length(text: &[u8]) -> usize {
    let run = |belongs: fn(u8) -> bool| text.iter().take_while(|&&byte| belongs(byte)).count();
    match text {
        [b'/', b'/', ..] => run(|byte| byte != b'\n'),
        [b'/', b'*', rest @ ..] => rest
            .windows(2)
            .position(|pair| pair == b"*/")
            .map_or(text.len(), |end| end + 4),
        [b'\\', ..] => run(|byte| !byte.is_ascii_whitespace()),
        [b'"', ..] => {
            let mut length = 1;
            while let Some(&byte) = text.get(length).filter(|byte| !b"\"\n".contains(byte)) {
                length += if byte == b'\\' { 2 } else { 1 };
            }
            length + 1
        }
        _ => run(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(&byte)).max(1),
    }
}

#[cfg(test)]
mod tests {
    use super::module_names;

    #[test]
    fn comments_strings_and_longer_words_hide_no_module_and_fake_none() {
        let text = r#"// module no1
            /* module no2 */ module /* c */ First(input module_x); initial $display("\" module no3");
            endmodule macromodule automatic \odd+name ; endmodule /* module no4"#;
        assert_eq!(module_names(text.as_bytes()), ["First", "odd+name"]);
    }
}
