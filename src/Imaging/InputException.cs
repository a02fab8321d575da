namespace FmriBayes.Imaging;

/// <summary>The data or settings cannot be used as given. The message names the cause and the remedy.</summary>
/// <param name="message">What is wrong, where, and what to do about it.</param>
/// <param name="innerException">The fault underneath, if any.</param>
public sealed class InputException(string message, Exception? innerException = null)
    : Exception(message, innerException);
