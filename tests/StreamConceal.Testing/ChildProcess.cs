using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace StreamConceal.Testing;

/// <summary>A running program whose output is collected. Disposal kills it if it still runs.</summary>
public sealed class ChildProcess : IDisposable
{
    private readonly Process process;
    private readonly string command;
    private readonly Collector output;
    private readonly Collector error;

    private ChildProcess(ProcessStartInfo start)
    {
        command = string.Join(' ', start.ArgumentList.Skip(1));
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        output = new Collector(process.StandardOutput.BaseStream);
        error = new Collector(process.StandardError.BaseStream);
    }

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public Stream Input => process.StandardInput.BaseStream;

    /// <summary>Standard output so far.</summary>
    public byte[] Output => output.Snapshot();

    /// <summary>Standard error so far.</summary>
    public string Error => Encoding.UTF8.GetString(error.Snapshot());

    /// <summary>Starts a program. Each argument is one word, formatted with the invariant culture.</summary>
    public static ChildProcess Start(string program, params object[] arguments) =>
        Start(new Dictionary<string, string>(), program, arguments);

    public static ChildProcess Start(IReadOnlyDictionary<string, string> environment, string program, params object[] arguments)
    {
        // A test run started in the background ignores SIGINT, one under nohup SIGHUP, and its children would too.
        ProcessStartInfo start = new("env", ["--default-signal=HUP,INT,TERM", program]);
        foreach (object argument in arguments)
        {
            start.ArgumentList.Add(Convert.ToString(argument, CultureInfo.InvariantCulture)!);
        }

        foreach ((string name, string value) in environment)
        {
            start.Environment[name] = value;
        }

        return new ChildProcess(start);
    }

    /// <summary>Runs a program to its end, whatever its exit code.</summary>
    public static ProcessResult Run(string program, params object[] arguments)
    {
        using ChildProcess child = Start(program, arguments);
        child.Input.Close();
        return child.WaitForExit();
    }

    /// <summary>Waits for a condition, and fails at once if the program ends first.</summary>
    public void WaitUntil(Func<bool> condition, string what)
    {
        bool met = false;
        try
        {
            Wait.Until(() => (met = condition()) || HasExited, $"{what} from {command}");
        }
        catch (TimeoutException failure)
        {
            throw new TimeoutException($"{failure.Message} It has said:\n{Error}");
        }

        if (!met && WaitForExit() is var result && !condition())
        {
            throw new InvalidOperationException($"{command} exited with {result.ExitCode} before {what}:\n{result.Error}");
        }
    }

    public void WaitForError(string text) => WaitUntil(() => Error.Contains(text, StringComparison.Ordinal), $"'{text}'");

    public void WaitForUdpPort(int port) => WaitUntil(() => FreePort.IsUdpBound(port), $"UDP port {port}");

    public void WaitForTcpPort(int port) => WaitUntil(() => FreePort.IsTcpListening(port), $"TCP port {port}");

    public ProcessResult WaitForExit(TimeSpan? timeout = null) => process.WaitForExit(timeout ?? Wait.Patience)
        ? new ProcessResult(command, process.ExitCode, output.All(), Encoding.UTF8.GetString(error.All()))
        : throw new TimeoutException($"{command} did not end:\n{Error}");

    /// <summary>Sends what Ctrl-C sends, and waits for the end.</summary>
    public ProcessResult Interrupt() => EndWith(Signals.Interrupt);

    /// <summary>Sends SIGTERM, and waits for the end.</summary>
    public ProcessResult Terminate() => EndWith(Signals.Terminate);

    public void Signal(int signal)
    {
        if (!HasExited && !Signals.TrySend(Id, signal) && !HasExited)
        {
            throw new InvalidOperationException($"Cannot send signal {signal} to {command}.");
        }
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    private ProcessResult EndWith(int signal)
    {
        Signal(signal);
        return WaitForExit();
    }

    /// <summary>Drains a pipe on a thread of its own, since blocked tests can starve the thread pool.</summary>
    private sealed class Collector
    {
        private readonly List<byte> bytes = [];
        private readonly Thread reader;

        public Collector(Stream pipe)
        {
            reader = new Thread(() => Drain(pipe)) { IsBackground = true };
            reader.Start();
        }

        public byte[] Snapshot()
        {
            lock (bytes)
            {
                return [.. bytes];
            }
        }

        public byte[] All()
        {
            reader.Join(Wait.Patience);
            return Snapshot();
        }

        private void Drain(Stream pipe)
        {
            using Stream owned = pipe;
            byte[] buffer = new byte[1 << 16];
            while (owned.Read(buffer) is var count and > 0)
            {
                lock (bytes)
                {
                    bytes.AddRange(buffer.AsSpan(0, count));
                }
            }
        }
    }
}
