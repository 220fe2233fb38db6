-- Edits a rule file as a person would, and prints what Neovim showed. test_neovim.py runs it.

local PATIENCE = 60000
local seen = {}

local function wait(what, condition)
  assert(vim.wait(PATIENCE, condition, 20), "no " .. what)
end

-- The first diagnostic, once there is one that says these words, with the text that it underlines.
local function diagnostic(words)
  local found
  wait(words, function()
    found = vim.diagnostic.get(0)[1]
    return found and found.message:find(words, 1, true) ~= nil
  end)
  local lines = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})
  return { text = lines[1], message = found.message }
end

local function ask(method)
  local client = vim.lsp.get_clients({ bufnr = 0 })[1]
  local params = vim.lsp.util.make_position_params(0, client.offset_encoding)
  return client:request_sync("textDocument/" .. method, params, PATIENCE, 0).result, client.offset_encoding
end

vim.cmd.edit("my rules.rules")
local buffer = vim.api.nvim_get_current_buf()
seen.mistake = diagnostic("neither a list")

vim.fn.search([[shp?\zs)]])
local offers, encoding = ask("completion")
local offer = vim.iter(offers):find(function(each) return each.label == "ship?" end)
vim.lsp.util.apply_text_edits({ offer.textEdit }, buffer, encoding)
seen.failure = diagnostic("expectation fails")

vim.cmd("%s/BOAT/SHIP/")
wait("clean file", function() return #vim.diagnostic.get(0) == 0 end)

vim.fn.search("ship?")
wait("colour", function()
  local token = (vim.lsp.semantic_tokens.get_at_pos() or {})[1]
  seen.colour = token and token.type
  return token ~= nil
end)
seen.hover = ask("hover").contents.value

vim.lsp.buf.definition()
wait("jump", function() return vim.api.nvim_get_current_buf() ~= buffer end)
seen.definition = { vim.fn.expand("%:t"), vim.fn.expand("<cword>") }

wait("server for the list's file", function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
vim.lsp.buf.rename("vessel")
wait("new name", function() return vim.api.nvim_get_current_line():find("vessel") ~= nil end)

vim.api.nvim_set_current_buf(buffer)
vim.lsp.buf.format({ timeout_ms = PATIENCE })
vim.cmd("silent wall")
io.stdout:write(vim.json.encode(seen))
