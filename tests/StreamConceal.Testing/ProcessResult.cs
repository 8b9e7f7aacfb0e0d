using System.Text;

namespace StreamConceal.Testing;

/// <summary>What a finished program left: its exit code, standard output and standard error.</summary>
public sealed record ProcessResult(string Command, int ExitCode, byte[] Output, string Error)
{
    public string OutputText => Encoding.UTF8.GetString(Output);

    /// <exception cref="InvalidOperationException">The exit code is not zero; the message holds standard error.</exception>
    public ProcessResult EnsureSuccess() =>
        ExitCode == 0 ? this : throw new InvalidOperationException($"{Command} exited with {ExitCode}:\n{Error}");
}
