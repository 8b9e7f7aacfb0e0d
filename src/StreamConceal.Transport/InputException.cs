namespace StreamConceal.Transport;

/// <summary>An input cannot be used. The message is one line for the user, with the cause and the place.</summary>
internal sealed class InputException(string message, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>The peer has refused our credentials. Asking again soon could get us locked out.</summary>
    public bool IsDenial { get; init; }
}
