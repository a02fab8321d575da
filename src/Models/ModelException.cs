namespace FmriBayes.Models;

/// <summary>A model cannot be built, read or solved as given. The message names the cause and the way out.</summary>
/// <param name="message">What is wrong and what to do about it.</param>
/// <param name="innerException">The fault underneath, if any.</param>
public class ModelException(string message, Exception? innerException = null) : Exception(message, innerException);
