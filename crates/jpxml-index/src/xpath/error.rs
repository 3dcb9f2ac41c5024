//! The error of a part of an expression, which knows its position but not the text.

/// It is boxed, as every step of an evaluation can return one.
pub(crate) struct ExprError(Box<(String, Option<usize>)>);

pub(crate) type Result<T, E = ExprError> = std::result::Result<T, E>;

impl ExprError {
    #[cold]
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new((cause.into(), None)))
    }

    /// Gives it a position in bytes, unless it has one from a part that lies deeper.
    pub fn at(mut self, position: usize) -> Self {
        self.0.1.get_or_insert(position);
        self
    }

    pub fn cause(&self) -> &str {
        &self.0.0
    }

    /// The text that was compiled starts at `shift` in `expression`. Without that, the position is left out.
    pub fn in_expression(self, expression: &str, shift: Option<isize>) -> crate::Error {
        let (cause, position) = *self.0;
        let position = position.zip(shift).map(|(position, shift)| position.saturating_add_signed(shift));
        crate::Error::XPath { cause, expression: expression.into(), position }
    }
}
