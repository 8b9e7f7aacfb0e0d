using System.Net;
using static StreamConceal.Transport.Quantity;

namespace StreamConceal.Pipeline.Options;

/// <summary>
/// Reads the values that are no <see cref="Transport.Quantity"/>. Each method throws a <see cref="FormatException"/>.
/// </summary>
internal static class OptionValues
{
    public static bool Switch(string text) => bool.TryParse(text, out bool value) ? value : throw Expected(text, "true or false");

    public static IPNetwork Network(string text) =>
        IPNetwork.TryParse(text, out IPNetwork network) ? network
        : (text.Contains(':') || text.Count('.') == 3) && IPAddress.TryParse(text, out IPAddress? address)
            ? new IPNetwork(address, address.GetAddressBytes().Length * 8)
        : throw Expected(text, "an address, such as 192.0.2.7 or 192.0.2.0/24");

    public static T Choice<T>(string text)
        where T : struct, Enum => (T)Choice(typeof(T), text);

    public static object Choice(Type choices, string text) =>
        text is [> '9', ..] && text.All(char.IsAsciiLetterOrDigit)
        && Enum.TryParse(choices, text, ignoreCase: true, out object? value)
            ? value
            : throw Expected(text, $"one of {string.Join(", ", Enum.GetNames(choices)).ToLowerInvariant()}");
}
