"""Black and white from several dilutions of black, with toning, and curves in .quad files."""
